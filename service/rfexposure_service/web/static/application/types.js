// The API's types under short names.
/**
 * @typedef {import("rfexposure-api").components["schemas"]} Schemas
 * @typedef {Schemas["ApplicationReview"]} Review
 * @typedef {Schemas["ApplicationSummary"]} Summary
 * @typedef {Schemas["ApplicationView"]} Application
 * @typedef {Schemas["ApplicationDocument"]} Doc
 * @typedef {Schemas["ApplicationPoint"]} Point
 * @typedef {Schemas["ProductFact"]} Fact
 * @typedef {Pick<Fact, "file" | "document" | "page" | "box" | "sheet" | "cell">} Place
 * @typedef {Schemas["Draft"]} Draft
 * @typedef {import("./page.js").ApplicationDesk} Desk
 */
export {};
