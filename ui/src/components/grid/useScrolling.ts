import { type RefObject, useEffect, useLayoutEffect, useRef, useState } from "react";
import { flushSync } from "react-dom";

/** Browsers cannot lay out an element as tall as millions of rows, so past this the scroll bar is scaled. */
const TALLEST = 4_000_000;

/** Which part of content `height` pixels tall shows in a scrolling element. */
export function useScrolling(scroller: RefObject<HTMLElement | null>, height: number) {
  const [size, setSize] = useState({ width: 0, height: 0 });
  const [offset, setOffset] = useState({ top: 0, left: 0 });
  const placedScrollTop = useRef<number>(undefined);

  const elementHeight = Math.min(height, TALLEST);
  const furthest = Math.max(0, height - size.height);
  const scale = height > TALLEST ? furthest / (TALLEST - size.height) : 1;
  const top = Math.min(offset.top, furthest);

  useLayoutEffect(() => {
    const element = scroller.current;
    if (!element) return;
    const measure = () => setSize({ width: element.clientWidth, height: element.clientHeight });
    const observer = new ResizeObserver(measure);
    observer.observe(element);
    measure();
    return () => observer.disconnect();
  }, [scroller]);

  function scrollTo(wantedTop: number, wantedLeft: number) {
    const element = scroller.current;
    if (!element) return;
    const reached = Math.max(0, Math.min(furthest, wantedTop));
    element.scrollTo(wantedLeft, reached / scale);
    placedScrollTop.current = element.scrollTop;
    setOffset({ top: reached, left: element.scrollLeft });
  }

  function onScroll() {
    if (!scroller.current) return;
    const { scrollTop, scrollLeft } = scroller.current;
    const isPlaced = scrollTop === placedScrollTop.current;
    if (!isPlaced) placedScrollTop.current = undefined;
    flushSync(() =>
      setOffset({ top: isPlaced ? top : Math.round(Math.max(0, scrollTop) * scale), left: scrollLeft }),
    );
  }

  // On a scaled bar one notch of the wheel would skip hundreds of rows, so the wheel moves the content itself.
  useEffect(() => {
    const element = scroller.current;
    if (!element || scale === 1) return;
    const onWheel = (event: WheelEvent) => {
      event.preventDefault();
      const [across, down] = event.shiftKey ? [event.deltaX + event.deltaY, 0] : [event.deltaX, event.deltaY];
      flushSync(() => scrollTo(top + down, element.scrollLeft + across));
    };
    element.addEventListener("wheel", onWheel, { passive: false });
    return () => element.removeEventListener("wheel", onWheel);
  });

  return { size, top, left: offset.left, elementHeight, scrollTo, onScroll };
}
