// The side panel: the store's classes, properties and views.
import { ask } from "./api.js";
import { byId, element, grouped } from "./dom.js";
import { setPrefixes, shorten } from "./names.js";
import * as queries from "./queries.js";

export class Contents {
  // The IRIs of the classes and properties, for completion.
  iris = [];
  #open;
  #loading;

  // open takes the query behind an entry that was clicked.
  constructor(open) {
    this.#open = open;
    byId("filter").addEventListener("input", () => this.#filter());
  }

  async refresh(allGraphs) {
    this.#loading?.abort();
    const { signal } = (this.#loading = new AbortController());
    const get = (query) => ask("run", { ...query, allGraphs }, signal);
    try {
      setPrefixes((await get(queries.prefixes)).rows.map(([name, iri]) => [name.text, iri.text]));
      const [classes, properties, views] = await Promise.all([queries.classes, queries.properties, queries.views].map(get));
      this.iris = [...classes.rows, ...properties.rows].filter(([cell]) => cell.iri).map(([cell]) => cell.text);
      this.#list("classes", classes, queries.instancesOf);
      this.#list("properties", properties, queries.usesOf);
      this.#list("views", views, queries.rowsOf);
      this.#filter();
      if (properties.rows.length > 0) this.#note("");
      else if ((await get(queries.anyGraph)).rows.length > 0) this.#note("The data is in named graphs. Tick “All graphs” to see it.");
      else this.#note("The store is empty. Add files with tpgwire load, or run INSERT DATA here.");
    } catch (error) {
      if (!signal.aborted) this.#note(`The contents could not be listed: ${error.message}`);
    }
  }

  #list(id, answer, queryOf) {
    const items = answer.rows.map(([cell, count]) => element("li", {},
      element("button", { title: cell.text, disabled: Boolean(count) && !cell.iri, onclick: () => this.#open(queryOf(cell.text)) },
        element("span", { className: "name" }, element("bdi", {}, count ? shorten(cell.text) : cell.text)),
        count && element("span", { className: "count" }, grouped(count.text)))));
    if (answer.more) items.push(element("li", { className: "muted" }, `Only the first ${grouped(items.length)} are listed.`));
    if (items.length === 0) items.push(element("li", { className: "muted" }, "None"));
    byId(id).replaceChildren(...items);
  }

  #filter() {
    const wanted = byId("filter").value.toLowerCase();
    for (const button of document.querySelectorAll("nav li button")) {
      button.parentElement.hidden = !`${button.title} ${button.firstChild.textContent}`.toLowerCase().includes(wanted);
    }
  }

  #note(text) {
    Object.assign(byId("contents-note"), { textContent: text, hidden: !text });
  }
}
