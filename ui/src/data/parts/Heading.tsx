import type { ReactNode } from "react";
import "./parts.css";

interface HeadingProps {
  title: string;
  badge?: ReactNode;
  /** Quiet text under the title. */
  detail?: ReactNode;
  /** Buttons. */
  children?: ReactNode;
}

/** Heads what is chosen in a page's sidebar. */
export function Heading({ title, badge, detail, children }: HeadingProps) {
  return (
    <header className="detail-heading">
      <div className="grow">
        <div className="row">
          <h2 className="truncate selectable" title={title}>
            {title}
          </h2>
          {badge}
        </div>
        {detail && <div className="muted small selectable">{detail}</div>}
      </div>
      {children}
    </header>
  );
}
