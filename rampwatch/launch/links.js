// Our own links change the page as the back button does, so the session stays and nothing is loaded again.
window.followLink ??= (event) => {
  const link = event.target.closest(".rw a[href], .stSidebar .stPageLink a");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  // On a phone the sidebar covers the page.
  if (window.innerWidth < 768 && link.closest(".stSidebar")) {
    document.querySelector('[data-testid="stSidebarCollapseButton"] button')?.click();
  }
  if (!link.closest(".rw") || link.origin !== location.origin || link.target || link.hash) return;
  event.preventDefault();
  history.pushState({}, "", link.href);
  window.dispatchEvent(new PopStateEvent("popstate"));
  document.querySelector(".stMain")?.scrollTo(0, 0);
};
document.addEventListener("click", window.followLink);
