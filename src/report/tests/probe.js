// Uses the page as a reader would, then replaces its body with what it saw, as JSON.
let blocked = 0;
document.addEventListener("securitypolicyviolation", () => (blocked += 1));

function inspect() {
  const button = [...document.querySelectorAll("#grid th button")].find((it) => it.textContent === "M");
  const sorted = () => {
    button.click();
    const rows = [...document.querySelectorAll("#grid tbody tr")];
    return rows.map((row) => row.cells[button.parentElement.cellIndex].textContent).join(" ");
  };
  button.focus();
  const seen = {
    titles: [document.title, ...["h1", "svg title"].map((it) => document.querySelector(it).textContent)],
    focusable: document.activeElement === button,
    ascending: sorted(),
    descending: sorted(),
    requests: Math.max(blocked, performance.getEntriesByType("resource").length),
  };
  const escape = (character) => "\\u" + character.charCodeAt(0).toString(16).padStart(4, "0");
  document.body.textContent = JSON.stringify(seen).replace(/[<>&]/g, escape);
}

addEventListener("load", () => setTimeout(inspect, 500));
