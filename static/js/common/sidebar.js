// The navigation: it narrows to icons at a desk, and opens as a menu on a phone.

const sidebar = document.getElementById("sidebar");
const opener = document.getElementById("sidebar-opener");
const slimmer = document.getElementById("sidebar-slimmer");

function show(isOpen) {
  sidebar.classList.toggle("open", isOpen);
  opener.setAttribute("aria-expanded", isOpen);
}

if (sidebar) {
  slimmer.addEventListener("click", () => {
    const isSlim = sidebar.classList.toggle("slim");
    slimmer.setAttribute("aria-pressed", isSlim);
    // The server reads it, so that the next page arrives at the right width.
    // biome-ignore lint/suspicious/noDocumentCookie: Safari 15 has no Cookie Store API
    document.cookie = `sidebar=slim; path=/; samesite=lax; max-age=${isSlim ? 365 * 24 * 3600 : 0}`;
    dispatchEvent(new Event("resize"));
  });
  opener.addEventListener("click", () => show(!sidebar.classList.contains("open")));
  for (const name of ["click", "focusin"])
    document.addEventListener(name, ({ target }) => sidebar.contains(target) || show(false));
  document.addEventListener("keydown", ({ key }) => {
    if (key !== "Escape" || !sidebar.classList.contains("open")) return;
    show(false);
    opener.focus();
  });
}
