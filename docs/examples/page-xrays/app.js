// The page: a React app that knows nothing of the extension.
import { createElement, useEffect, useState } from "react";
import { createRoot } from "react-dom/client";

function Todos() {
  const [todos, setTodos] = useState([]);
  useEffect(() => {
    void fetch("todos.json")
      .then((response) => response.json())
      .then(setTodos);
  }, []);
  const add = () => setTodos([...todos, { title: "Bread", done: false }]);
  return createElement(
    "main",
    null,
    createElement("ul", { id: "todos" }, ...todos.map(({ title }) => createElement("li", null, title))),
    createElement("button", { onClick: add }, "Add bread"),
  );
}

createRoot(document.querySelector("#app")).render(createElement(Todos));
