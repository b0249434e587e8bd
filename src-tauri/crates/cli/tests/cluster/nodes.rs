//! The processes that a test starts. Each ends when the test drops it.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use crate::support::Sandbox;

struct Process(Child);

impl Process {
    /// Also gives its first line of output.
    fn start(command: &mut Command) -> (Self, String) {
        let (mut child, mut line) = (command.stdout(Stdio::piped()).spawn().unwrap(), String::new());
        BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
        (Self(child), line)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}

pub struct Cluster {
    pub url: String,
    /// The executors, then the scheduler.
    processes: Vec<Process>,
    folder: Sandbox,
}

impl Cluster {
    pub fn start(executors: usize, variables: &[(&str, String)]) -> Self {
        let folder = Sandbox::new();
        let (scheduler, line) =
            Process::start(&mut folder.command(&["cluster", "scheduler", "--port", "0", "--json"]));
        let url =
            serde_json::from_str::<serde_json::Value>(&line).unwrap()["url"].as_str().unwrap().to_owned();
        let executor = |index: usize| {
            let mut command = folder.command(&["cluster", "executor", "--scheduler", &url, "--tasks", "1"]);
            command.stderr(std::fs::File::create(folder.path(&format!("{index}.log"))).unwrap());
            Process::start(command.envs(variables.to_vec()).env("TMPDIR", folder.path(""))).0
        };
        let processes = (0..executors).map(executor).chain([scheduler]).collect();
        Self { url, processes, folder }
    }

    /// By the executor's own log.
    pub fn tasks_done(&self, executor: usize) -> usize {
        std::fs::read_to_string(self.folder.path(&format!("{executor}.log")))
            .unwrap()
            .matches("done: ")
            .count()
    }

    pub fn kill_first_executor(&mut self) {
        self.processes.remove(0);
    }
}

pub fn python() -> Command {
    Command::new(std::env::var_os("INLAY_PYTHON").expect("scripts/test sets INLAY_PYTHON"))
}

/// Moto's S3 server, with one bucket called `bucket`.
pub struct ObjectServer {
    endpoint: String,
    _process: Process,
}

impl ObjectServer {
    pub fn start() -> Self {
        const SERVE: &str = "
import logging, threading
from moto.server import ThreadedMotoServer
logging.disable()
server = ThreadedMotoServer('127.0.0.1', 0, verbose=False)
server.start()
print('http://%s:%s' % server.get_host_and_port(), flush=True)
threading.Event().wait()";
        let (process, line) = Process::start(python().args(["-c", SERVE]));
        let server = Self { endpoint: line.trim().to_owned(), _process: process };
        server.put("", Vec::new());
        server
    }

    pub fn variables(&self) -> Vec<(&'static str, String)> {
        let fixed = [
            ("AWS_ACCESS_KEY_ID", "test"),
            ("AWS_SECRET_ACCESS_KEY", "test"),
            ("AWS_ALLOW_HTTP", "true"),
            ("NO_PROXY", "*"),
        ];
        let endpoints = ["AWS_ENDPOINT", "AWS_ENDPOINT_URL", "AWS_ENDPOINT_URL_S3"]
            .map(|name| (name, self.endpoint.clone()));
        fixed.map(|(name, value)| (name, value.to_owned())).into_iter().chain(endpoints).collect()
    }

    pub fn put(&self, key: &str, contents: Vec<u8>) {
        self.request(reqwest::Method::PUT, key, contents);
    }

    pub fn get(&self, key: &str) -> String {
        self.request(reqwest::Method::GET, key, Vec::new())
    }

    /// Moto takes any signature, but needs one.
    fn request(&self, method: reqwest::Method, key: &str, body: Vec<u8>) -> String {
        let signature = "AWS4-HMAC-SHA256 Credential=test/20310101/us-east-1/s3/aws4_request, SignedHeaders=host, Signature=0";
        tokio::runtime::Runtime::new().unwrap().block_on(async {
            let request = reqwest::Client::builder()
                .no_proxy()
                .build()
                .unwrap()
                .request(method, format!("{}/bucket/{key}", self.endpoint));
            let answer = request.header("authorization", signature).body(body).send().await.unwrap();
            answer.error_for_status().unwrap().text().await.unwrap()
        })
    }
}
