// A text area with line numbers, which marks the lines that have problems.
import type { VNode } from "preact";
import { useMemo, useRef, useState } from "preact/hooks";
import { lintWithTable } from "../../chrome/table/lint.js";
import { parseWithLocations } from "../../policy/parse.js";
import type { PolicyError } from "../../policy/problem.js";

export interface Problem {
  readonly kind: "error" | "warning";
  readonly line: number;
  readonly column: number;
  readonly message: string;
}

export function findProblems(text: string): Problem[] {
  try {
    const { policy, locate } = parseWithLocations(text);
    return lintWithTable(policy).map(({ place, message }) => ({
      kind: "warning",
      ...locate(place),
      message,
    }));
  } catch (error) {
    const { line = 1, column = 1, message } = error as PolicyError;
    return [{ kind: "error", line, column, message: message.replace(/^line \d+, column \d+: /, "") }];
  }
}

/** In pixels. The style sheet has the same. */
const LINE_HEIGHT = 20;
const LINES_DRAWN = 60;
const MOST_LISTED = 50;

interface Props {
  text: string;
  problems: readonly Problem[];
  onInput(text: string): void;
}

export function Editor({ text, problems, onInput }: Props): VNode {
  const area = useRef<HTMLTextAreaElement>(null);
  const [scrolled, setScrolled] = useState(0);
  const lines = useMemo(() => text.split("\n"), [text]);
  const first = Math.floor(scrolled / LINE_HEIGHT) + 1;
  const drawn = Array.from(
    { length: Math.max(0, Math.min(LINES_DRAWN, lines.length - first + 1)) },
    (_, index) => first + index,
  );

  function goTo({ line, column }: Problem): void {
    const start = lines.slice(0, line - 1).reduce((sum, { length }) => sum + length + 1, column - 1);
    const length = /^(?:"[^"\n]*"|\w+|.?)/.exec(text.slice(start, start + 200))![0].length;
    area.current!.focus();
    area.current!.setSelectionRange(start, start + length);
    area.current!.scrollTop = (line - 5) * LINE_HEIGHT;
  }

  return (
    <div class="card">
      <div class="editor">
        <div class="lines" aria-hidden="true" style={{ top: `${-(scrolled % LINE_HEIGHT)}px` }}>
          {drawn.map((line) => (
            <div
              key={line}
              class={problems.find((problem) => problem.line === line)?.kind}
              data-line={line}
            />
          ))}
        </div>
        <textarea
          id="policy-text"
          ref={area}
          aria-label="Your policy"
          aria-describedby="problems"
          aria-invalid={problems[0]?.kind === "error"}
          spellcheck={false}
          wrap="off"
          value={text}
          onInput={(event) => onInput(event.currentTarget.value)}
          onScroll={(event) => setScrolled(event.currentTarget.scrollTop)}
        />
      </div>
      <div id="problems" role="status">
        {problems.length === 0 && <p class="allow">No problems.</p>}
        {problems.slice(0, MOST_LISTED).map((problem, index) => (
          <p key={index} class={problem.kind}>
            <button class="link" onClick={() => goTo(problem)}>
              {problem.kind === "error" ? "Error" : "Warning"} on line {problem.line}
            </button>{" "}
            {problem.message}
          </p>
        ))}
        {problems.length > MOST_LISTED && <p>And {problems.length - MOST_LISTED} more.</p>}
      </div>
    </div>
  );
}
