import * as cm from "../third_party/codemirror/codemirror.js";

// SQL, with SPARQL between dollar quotes.
const sqlWithSPARQL = {
  name: "sql",
  startState: (indent) => ({ sql: cm.pgSQL.startState(indent), sparql: null, quote: "" }),
  copyState: (state) => ({ sql: { ...state.sql }, sparql: state.sparql && { ...state.sparql }, quote: state.quote }),
  token(stream, state) {
    if (!state.sparql) {
      const quote = stream.match(/^\$([A-Za-z_]\w*)?\$/);
      if (!quote) return cm.pgSQL.token(stream, state.sql);
      Object.assign(state, { sparql: cm.sparql.startState(2), quote: quote[0] });
      return "meta";
    }
    if (stream.match(state.quote)) {
      state.sparql = null;
      return "meta";
    }
    const end = stream.string.indexOf(state.quote, stream.pos);
    const style = cm.sparql.token(stream, state.sparql);
    if (end >= 0) stream.pos = Math.min(stream.pos, end);
    return style;
  },
  languageData: { commentTokens: { line: "--" }, closeBrackets: { brackets: ["(", "[", "{", "'", '"'] } },
};

const languages = { sparql: cm.StreamLanguage.define(cm.sparql), sql: cm.StreamLanguage.define(sqlWithSPARQL) };

const setError = cm.StateEffect.define();

// The mark on an error, which goes at the next edit.
const errorMark = cm.StateField.define({
  create: () => cm.Decoration.none,
  update: (marks, transaction) =>
    transaction.effects.find((effect) => effect.is(setError))?.value ?? (transaction.docChanged ? cm.Decoration.none : marks),
  provide: (field) => cm.EditorView.decorations.from(field),
});

export class Editor {
  #view;
  #language = new cm.Compartment();

  // names returns the words to complete.
  constructor(parent, { onRun, onChange, names }) {
    const complete = (context) => {
      const word = context.matchBefore(/(?<![\w?$<\/])[\w-]*:[\w-]*/);
      if (!word && !context.explicit) return null;
      const from = (word ?? context.matchBefore(/\w*/)).from;
      return { from, options: names().map((label) => ({ label })), validFor: /^[\w:-]*$/ };
    };
    this.#view = new cm.EditorView({
      parent,
      extensions: [
        cm.EditorView.contentAttributes.of({ "aria-label": "Query" }),
        cm.EditorView.updateListener.of((update) => update.docChanged && onChange()),
        cm.keymap.of([{ key: "Mod-Enter", run: () => (onRun(), true) }, ...cm.closeBracketsKeymap, ...cm.defaultKeymap, ...cm.historyKeymap]),
        cm.lineNumbers(),
        cm.history(),
        cm.bracketMatching(),
        cm.closeBrackets(),
        cm.autocompletion({ override: [complete], icons: false }),
        cm.syntaxHighlighting(cm.classHighlighter),
        this.#language.of([]),
        errorMark,
      ],
    });
  }

  get text() {
    return this.#view.state.doc.toString();
  }

  show({ sparql, text }) {
    this.#view.dispatch({
      changes: { from: 0, to: this.#view.state.doc.length, insert: text },
      effects: this.#language.reconfigure(sparql ? languages.sparql : languages.sql),
    });
  }

  clearError() {
    this.#view.dispatch({ effects: setError.of(cm.Decoration.none) });
  }

  // markError underlines the word at offset, and puts the cursor there.
  markError(offset) {
    const line = this.#view.state.doc.lineAt(offset);
    const length = line.text.slice(offset - line.from).match(/^([\p{L}\p{N}_?$:]+|\S)?/u)[0].length;
    const marks = [cm.Decoration.line({ class: "error-line" }).range(line.from)];
    if (length > 0) marks.push(cm.Decoration.mark({ class: "error-mark" }).range(offset, offset + length));
    this.#view.dispatch({ selection: { anchor: offset }, scrollIntoView: true, effects: setError.of(cm.Decoration.set(marks, true)) });
    this.#view.focus();
  }
}
