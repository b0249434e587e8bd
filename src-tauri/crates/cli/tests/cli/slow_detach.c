// Pauses in pthread_detach where the scheduler could, and says whether glibc's next read would have crashed.

#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

int pthread_detach(pthread_t thread) {
  int (*detach)(pthread_t) = dlsym(RTLD_NEXT, "pthread_detach");
  int result = detach(thread);
  usleep(100000);
  void *page = (void *)(thread - thread % getpagesize());
  fputs(msync(page, 1, MS_ASYNC) == 0 ? "still there\n" : "already gone\n", stderr);
  return result;
}
