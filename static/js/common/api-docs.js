// Starts Swagger UI. It is served from this installation, so it works with no internet.

const domNode = document.getElementById("api-docs");

// Its script needs Safari 16.4, which is later than the other pages do.
if (!window.SwaggerUIBundle) {
  const link = Object.assign(document.createElement("a"), { href: domNode.dataset.schema });
  link.textContent = gettext(
    "This browser is too old to show the reference. Download the OpenAPI description instead.",
  );
  domNode.append(link);
}

window.SwaggerUIBundle?.({
  domNode,
  url: domNode.dataset.schema,
  defaultModelsExpandDepth: -1,
  syntaxHighlight: false,
  validatorUrl: null,
  requestInterceptor(request) {
    request.headers["X-CSRFToken"] = document.querySelector("meta[name=csrf-token]").content;
    return request;
  },
});

// Swagger UI leaves its fields without names, and its scrolling examples out of the keyboard's reach.
new MutationObserver(() => {
  for (const example of domNode.querySelectorAll(".opblock pre:not([tabindex])")) example.tabIndex = 0;
  for (const field of domNode.querySelectorAll(".opblock :is(textarea, select):not([aria-label])")) {
    field.setAttribute("aria-label", field.closest("[data-param-name]")?.dataset.paramName ?? gettext("Request body"));
  }
}).observe(domNode, { childList: true, subtree: true });
