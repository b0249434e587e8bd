import { ChevronRight } from "lucide-react";
import { type ReactNode, useState } from "react";
import "./controls.css";

/** Opens when it comes to be needed, and closes only by hand, so that no field vanishes while it is typed in. */
export function useDisclosure(isNeeded: boolean) {
  const [state, setState] = useState({ isOpen: isNeeded, isNeeded });
  if (state.isNeeded !== isNeeded) setState({ isOpen: state.isOpen || isNeeded, isNeeded });
  return [state.isOpen, () => setState({ isOpen: !state.isOpen, isNeeded })] as const;
}

interface DisclosureProps {
  title: string;
  /** Whether something inside is set or at fault. */
  isNeeded: boolean;
  children: ReactNode;
}

/** A part of a form that is folded away until it is asked for. */
export function Disclosure({ title, isNeeded, children }: DisclosureProps) {
  const [isOpen, toggle] = useDisclosure(isNeeded);
  return (
    <div className="disclosure">
      <button type="button" aria-expanded={isOpen} onClick={toggle}>
        <ChevronRight aria-hidden />
        {title}
      </button>
      {isOpen && children}
    </div>
  );
}
