// A Failure is the server's account of an error: message, code, detail, hint and offset.
export class Failure extends Error {
  constructor(fields) {
    super();
    Object.assign(this, fields);
  }
}

// post sends a query, { sparql, text, allGraphs }, and returns the response.
// Aborting the signal closes the connection, which stops the query.
export async function post(call, body, signal) {
  // The page's own address may hold a password, which fetch refuses.
  const response = await fetch(new URL(`console/${call}`, location.origin + location.pathname), {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(body),
    signal,
  });
  if (response.ok) return response;
  if (response.headers.get("Content-Type") === "application/json") throw new Failure(await response.json());
  throw new Failure({ message: (await response.text()).trim() || response.statusText });
}

export const ask = async (call, body, signal) => (await post(call, body, signal)).json();
