// Descriptions of elements, and the patching of the page to match them. An element that is still wanted is kept, so
// the focus, a half-typed word and a click that has begun all outlast a redraw.

/** @typedef {{tag: string, props: Record<string, any>, children: (View | string)[]}} View */
/** @typedef {View | string | false | null | undefined} Child */

/** @type {WeakMap<Node, Record<string, any>>} */
const propsOf = new WeakMap();
/** @type {WeakSet<EventTarget>} Fields with typing that has not been entered yet. */
const typedIn = new WeakSet();
/** @type {string | null} */
let wantedFocus = null;

addEventListener("input", ({ target }) => target && typedIn.add(target), true);
for (const kind of ["change", "focusout"]) {
  addEventListener(kind, ({ target }) => target && typedIn.delete(target), true);
}

export const isTyping = () => document.activeElement !== null && typedIn.has(document.activeElement);

/**
 * Props are attributes, apart from `value`, `checked` and handlers such as `onclick`. Text stays text.
 * @param {string} tag
 * @param {Record<string, any>} props
 * @param {(Child | Child[])[]} children
 * @returns {View}
 */
export function h(tag, props, ...children) {
  return { tag, props, children: children.flat().flatMap((child) => child || []) };
}

/**
 * Moves the focus at the next redraw.
 * @param {string} id
 */
export function focusNext(id) {
  wantedFocus = id;
}

/**
 * @param {Element} root
 * @param {(View | string)[]} views
 */
export function show(root, views) {
  const focused = document.activeElement?.id;
  patchChildren(root, views);
  const wasLost = document.activeElement === document.body;
  const id = wantedFocus ?? (wasLost ? focused : null);
  wantedFocus = null;
  if (id) document.getElementById(id)?.focus();
}

/** @param {View | string} view */
const kindOfView = (view) => (typeof view === "string" ? "#text" : `${view.tag} ${view.props.id ?? ""}`);

/** @param {Node} node */
const kindOfNode = (node) => (node instanceof Element ? `${node.localName} ${node.id}` : "#text");

/**
 * @param {Element} parent
 * @param {(View | string)[]} views
 */
function patchChildren(parent, views) {
  /** @type {Map<string, ChildNode[]>} */
  const spare = new Map();
  for (const node of parent.childNodes) {
    const alike = spare.get(kindOfNode(node)) ?? [];
    alike.push(node);
    spare.set(kindOfNode(node), alike);
  }
  const nodes = views.map((view) => spare.get(kindOfView(view))?.shift() ?? create(view));
  for (const node of [...spare.values()].flat()) node.remove();
  let next = parent.firstChild;
  nodes.forEach((node, index) => {
    patch(node, views[index]);
    if (node === next) next = node.nextSibling;
    else parent.insertBefore(node, next);
  });
}

/** @param {View | string} view */
const create = (view) => (typeof view === "string" ? document.createTextNode("") : document.createElement(view.tag));

/**
 * @param {Node} node
 * @param {View | string} view
 */
function patch(node, view) {
  if (typeof view === "string") {
    if (node.textContent !== view) node.textContent = view;
    return;
  }
  const element = /** @type {HTMLElement} */ (node);
  const before = propsOf.get(element) ?? {};
  propsOf.set(element, view.props);
  // The options of a list come before its value.
  patchChildren(element, view.children);
  for (const name of Object.keys({ ...before, ...view.props })) {
    setProp(element, name, view.props[name], before[name]);
  }
}

/**
 * @param {HTMLElement} element
 * @param {string} name
 * @param {any} value
 * @param {any} before
 */
function setProp(element, name, value, before) {
  if (name.startsWith("on")) {
    Reflect.set(element, name, value ?? null);
  } else if (name === "value" || name === "checked") {
    const isStale = Reflect.get(element, name) !== value || (value === "" && before === undefined);
    if (isStale && !typedIn.has(element)) Reflect.set(element, name, value ?? "");
  } else if (value === false || value === undefined) {
    element.removeAttribute(name);
  } else if (value !== before) {
    element.setAttribute(name, value === true ? "" : value);
  }
}
