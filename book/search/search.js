// Answers search.html?q=… from PAGES, the index that __init__.py writes.
(() => {
  "use strict";

  const WORD = /[\p{L}\p{N}\p{M}]+/gu;
  const JOINS = /^[-‐‑–—_]$/;
  const COMMON = new Set("a an and are as at by do for from how i in is it of on or the to what with".split(" "));
  const GREEK = {
    α: "alpha", β: "beta", γ: "gamma", δ: "delta", ε: "epsilon", θ: "theta", κ: "kappa", λ: "lambda",
    μ: "mu", ν: "nu", σ: "sigma", τ: "tau", φ: "phi", χ: "chi", ω: "omega",
  };
  // Both the query and the text pass through these, so a result need not be a real word.
  const SPELLINGS = [
    [/artefact/, "artifact"], [/^grey/, "gray"], [/sulph/, "sulf"], [/^programme/, "program"],
    [/([iy])z(?=[eai])/, "$1s"], [/(?<=..)our/, "or"], [/(?<=..[tb])r(?=(e|es|ed|ing)$)/, "er"],
    [/ogue/, "og"], [/(?<=lic|def)ence/, "ense"], [/ll/g, "l"], [/^judge/, "judg"], [/^spoilt$/, "spoiled"],
  ];
  const ENDINGS = [
    [/^spectra$/, "spectrum"], [/^matrices$/, "matrix"], [/(?<=..)ies$/, "y"], [/(?<=..[^sui])s$/, ""],
    [/(?<=...)isation$/, "is"], [/(?<=...)(ing|ed|e)$/, ""], [/([^s\d])\1$/, "$1"],
  ];
  const SNIPPET = 220, LEAD = 70, MOST = 60;

  const keys = new Map();
  function key(word) {
    if (!keys.has(word)) {
      const bare = word.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
      const rules = [...SPELLINGS, ...ENDINGS];
      keys.set(word, rules.reduce((text, rule) => text.replace(...rule), GREEK[bare] ?? bare));
    }
    return keys.get(word);
  }

  // A text's words with their places. Two that a dash joins also count as one: "non-uniform".
  function words(text) {
    const found = [...text.matchAll(WORD)].map(({ 0: word, index }) => ({ word, start: index, end: index + word.length }));
    return found.flatMap(({ word, start, end }, i) => {
      const next = found[i + 1], own = { key: key(word), start, end, place: i };
      if (!next || !JOINS.test(text.slice(end, next.start))) return [own];
      return [own, { key: key(word + next.word), start, end: next.end, place: i }];
    });
  }

  // A word counts for less if it only begins with the term.
  const match = (word, term) => (word.key === term ? 1 : term.length > 3 && word.key.startsWith(term) ? 0.3 : 0);
  const hits = (list, terms) => list.filter((word) => terms.some((term) => match(word, term)));
  const count = (list, term) => list.reduce((sum, word) => sum + match(word, term), 0);

  // The first word of the place where the terms follow each other, if there is one.
  function phrase(list, terms) {
    const near = hits(list, terms);
    return near.find(({ place }) => terms.every((term, i) => near.some((w) => w.place === place + i && match(w, term))));
  }

  function score({ address, inTitle, inHeading, inText }, terms) {
    let sum = 0;
    for (const term of terms) {
      const above = Math.min(1, count(inHeading, term)), below = count(inText, term);
      if (!above && !below && !count(inTitle, term)) return 0; // the page's title may supply a word
      sum += above * (3 + 6 / inHeading.length) + Math.log1p(below);
    }
    if (terms.length > 1 && (phrase(inHeading, terms) || phrase(inText, terms))) sum *= 2;
    return address.endsWith("api.html") ? sum / 2 : sum; // most readers want the idea before the function
  }

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  function snippet({ text, inText }, terms) {
    const marks = hits(inText, terms), first = (phrase(inText, terms) ?? marks[0])?.start ?? 0;
    let at = first > LEAD ? text.lastIndexOf(" ", first - LEAD) + 1 : 0;
    const end = `${text} `.indexOf(" ", Math.min(at + SNIPPET, text.length)), parts = [at ? "… " : ""];
    for (const mark of marks) {
      if (mark.start < at || mark.end > end) continue;
      parts.push(text.slice(at, mark.start), element("mark", {}, text.slice(mark.start, mark.end)));
      at = mark.end;
    }
    return element("p", { className: "context" }, ...parts, text.slice(at, end), end < text.length ? " …" : "");
  }

  function find(query) {
    const typed = query.match(WORD) ?? [], telling = typed.filter((word) => !COMMON.has(word.toLowerCase()));
    if (!typed.length) return [];
    // "side lobe" also finds "sidelobe".
    const readings = [(telling.length ? telling : typed).map(key), [key(typed.join(""))]];
    const results = PAGES.flatMap(({ address, title, passages }) =>
      passages.map(([anchor, heading, text]) => {
        const passage = { address, title, anchor, heading, text, inTitle: words(title), inHeading: words(heading), inText: words(text) };
        const scores = readings.map((terms) => score(passage, terms)), best = Math.max(...scores);
        return { ...passage, score: best, terms: readings[scores.indexOf(best)] };
      }),
    );
    return results.filter((result) => result.score).sort((a, b) => b.score - a.score);
  }

  function item(result) {
    const { address, anchor, title, heading, terms } = result;
    const link = element("a", { href: `${address}#${anchor}` }, heading === title ? title : `${title} › ${heading}`);
    return element("li", {}, link, snippet(result, terms));
  }

  const query = new URLSearchParams(location.search).get("q")?.trim();
  if (!query) return;
  for (const field of document.querySelectorAll("input[name=q]")) field.value = query;
  const results = find(query), list = element("ul", { className: "search" }, ...results.slice(0, MOST).map(item));
  const summary = results.length
    ? `“${query}” is in ${results.length} passage${results.length > 1 ? "s" : ""}.`
    : `No passage has “${query}”. Try fewer words, or look in the glossary.`;
  const more = element("button", { className: "nmr-button", hidden: results.length <= MOST }, "Show them all");
  more.onclick = () => {
    list.append(...results.slice(MOST).map(item));
    more.hidden = true;
  };
  document.getElementById("search-results").append(element("p", { className: "search-summary", role: "status" }, summary), list, more);
})();
