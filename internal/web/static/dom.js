// Elements are built here and never parsed from text, so no name can become markup.

/** @type {(child: Child) => (Node | string)[]} */
function nodesOf(child) {
  if (child instanceof Node || typeof child === "string") return [child];
  return child ? child.flatMap(nodesOf) : [];
}

// Replaces the children of an element.
/** @type {<E extends Element>(element: E, ...children: Child[]) => E} */
export function fill(element, ...children) {
  element.replaceChildren();
  for (const node of nodesOf(children)) element.append(node);
  return element;
}

/**
 * Makes an element. A string in place of its properties is its class.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string | Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {...Child} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function h(tag, properties, ...children) {
  const element = fill(document.createElement(tag), children);
  if (properties) Object.assign(element, typeof properties === "string" ? { className: properties } : properties);
  return element;
}
