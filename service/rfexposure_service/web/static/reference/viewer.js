// Shows the OpenAPI document in Swagger UI, with its many tags joined into a few groups.

/** @type {{tags: {name: string, description: string, "x-group": string}[], paths: object, webhooks: object}} */
const spec = await (await fetch("/openapi.json")).json();
const groupOf = new Map(spec.tags.map((tag) => [tag.name, tag["x-group"]]));
const operations = [...Object.values(spec.paths), ...Object.values(spec.webhooks)].flatMap((methods) => Object.values(methods));
for (const operation of operations) operation.tags = [groupOf.get(operation.tags[0])];
const tags = [...new Set(groupOf.values())].map((name) => ({
  name,
  description: spec.tags.filter((tag) => tag["x-group"] === name).map((tag) => tag.description).join(" · "),
}));

const viewer = /** @type {any} */ (window).SwaggerUIBundle({
  spec: { ...spec, tags },
  dom_id: "#viewer",
  docExpansion: "none",
  defaultModelsExpandDepth: 0,
  deepLinking: true,
  validatorUrl: null,
});

// Swagger UI reads the address only when it starts.
for (const link of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("[data-operation]"))) {
  link.addEventListener("click", () => {
    const { group = "", operation } = link.dataset;
    viewer.layoutActions.show(["operations-tag", group], true);
    viewer.layoutActions.show(["operations", group, operation], true);
    setTimeout(() => document.getElementById(`operations-${group.replaceAll(" ", "_")}-${operation}`)?.scrollIntoView(), 100);
  });
}

export {};
