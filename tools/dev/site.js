// Stands in for pkgdown's script, which needs downloads. Fills each page's table of contents.
document.addEventListener("DOMContentLoaded", () => {
  const contents = document.getElementById("toc");
  if (!contents) return;
  const list = contents.appendChild(document.createElement("ul"));
  list.className = "nav navbar-nav";
  for (const heading of document.querySelectorAll("main h2[id]")) {
    const link = list.appendChild(document.createElement("li"))
      .appendChild(document.createElement("a"));
    link.className = "nav-link";
    link.href = "#" + heading.id;
    link.textContent = heading.textContent;
  }
  contents.hidden = !list.children.length;
});
