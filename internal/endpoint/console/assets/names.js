// The store's prefixes, as [name, namespace], the longest namespace first.
let prefixes = [];

export function setPrefixes(pairs) {
  prefixes = [...pairs].sort((a, b) => b[1].length - a[1].length);
}

// shorten returns a prefixed name that SPARQL accepts, or else the IRI.
export function shorten(iri) {
  for (const [name, namespace] of prefixes) {
    const local = iri.slice(namespace.length);
    if (iri.startsWith(namespace) && /^\w([\w.-]*[\w-])?$/.test(local)) return `${name}:${local}`;
  }
  return iri;
}

// inSPARQL takes an IRI that the server has checked, which cannot hold a ">".
export function inSPARQL(iri) {
  const name = shorten(iri);
  return name === iri ? `<${iri}>` : name;
}

export const inSQL = (name) => `"${name.replaceAll('"', '""')}"`;
