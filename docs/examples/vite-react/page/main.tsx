import { createClient } from "cowbridge/page";
import { StrictMode, useEffect, useState } from "react";
import { createRoot } from "react-dom/client";
import type { Api, Note } from "../extension/background";

const client = createClient<Api>({ name: "notes" });
const { notes } = client.remote;

function Notes() {
  const [list, setList] = useState<Note[]>([]);
  const [problem, setProblem] = useState("");
  const fail = (error: Error) => setProblem(error.message);

  useEffect(() => {
    const refresh = () => void notes.list().then(setList, fail);
    notes.onChanged.addListener(refresh).then(refresh, fail);
    // Changes may have been missed while the worker was stopped.
    const stop = client.on("reconnect", refresh);
    return () => {
      stop();
      notes.onChanged.removeListener(refresh).catch(fail);
    };
  }, []);

  async function add(form: FormData) {
    setProblem("");
    await notes.add(String(form.get("text"))).catch(fail);
  }

  return (
    <>
      <h1>Notes</h1>
      <form action={add}>
        <input name="text" aria-label="New note" placeholder="New note" required maxLength={100} />
        <button>Add</button>
      </form>
      <ul>
        {list.map(({ id, text }) => (
          <li key={id}>
            <span>{text}</span>
            <button onClick={() => notes.remove(id).catch(fail)}>Remove</button>
          </li>
        ))}
      </ul>
      <p role="alert">{problem}</p>
    </>
  );
}

const root = createRoot(document.querySelector("main")!);
client.ready().then(
  () =>
    root.render(
      <StrictMode>
        <Notes />
      </StrictMode>,
    ),
  () => root.render(<p>Load the Notes extension, then reload this page.</p>),
);
