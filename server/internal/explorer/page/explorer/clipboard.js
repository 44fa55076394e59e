// The Copy buttons.

// copyByCommand is for a page on plain HTTP, to which a browser gives no navigator.clipboard.
function copyByCommand(text) {
  const fill = (event) => {
    event.clipboardData.setData("text/plain", text);
    event.preventDefault();
  };
  document.addEventListener("copy", fill);
  const copied = document.execCommand("copy");
  document.removeEventListener("copy", fill);
  return copied;
}

async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    return copyByCommand(text);
  }
}

// copyOnClick makes a button copy a text, and say for a moment whether it could.
export function copyOnClick(button, textOf) {
  let timer;
  button.addEventListener("click", async () => {
    const copied = await copy(textOf());
    button.textContent = copied ? "Copied" : "Copying is blocked";
    clearTimeout(timer);
    timer = setTimeout(() => (button.textContent = "Copy"), 2000);
  });
}
