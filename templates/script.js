async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    // A page that is not served securely has no clipboard of its own.
    const area = document.body.appendChild(document.createElement("textarea"));
    area.style.position = "fixed";
    area.value = text;
    area.select();
    const copied = document.execCommand("copy");
    area.remove();
    return copied;
  }
}

for (const button of document.querySelectorAll("button.copy")) {
  button.addEventListener("click", async () => {
    button.textContent = (await copy(button.dataset.latex)) ? "Copied" : "Not copied";
    setTimeout(() => (button.textContent = "LaTeX"), 1500);
  });
}

for (const node of document.querySelectorAll(".graph a")) {
  const edges = document.querySelectorAll(`.edge[data-from="${node.getAttribute("href").slice(1)}"]`);
  const light = (on) => () => edges.forEach((edge) => edge.classList.toggle("lit", on));
  node.addEventListener("mouseenter", light(true));
  node.addEventListener("mouseleave", light(false));
}
