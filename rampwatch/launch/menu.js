// On a phone the sidebar covers the page, so following one of its links closes it.
window.closeMenu ??= (event) => {
  if (window.innerWidth < 768 && event.target.closest(".stSidebar .stPageLink a")) {
    document.querySelector('[data-testid="stSidebarCollapseButton"] button')?.click();
  }
};
document.addEventListener("click", window.closeMenu);
