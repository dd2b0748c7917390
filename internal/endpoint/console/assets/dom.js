export const byId = (id) => document.getElementById(id);

// Everything on the page is built with this. Strings become text nodes, so data
// is never read as markup.
export function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter(Boolean));
  return node;
}

export const grouped = (number) => Number(number).toLocaleString("en");
