'use strict';
// The parts that every view is built from. Text only ever enters the page as text nodes.

const SVG_TAGS = new Set(['svg', 'g', 'path', 'rect', 'text', 'title', 'svg:a']);

/** Makes an element: h('td.number', {title: 'Rows'}, 12). Children that are null or false are left out. */
function h(selector, ...children) {
  const [tag, ...classes] = selector.split('.');
  const element = SVG_TAGS.has(tag)
    ? document.createElementNS('http://www.w3.org/2000/svg', tag.replace('svg:', ''))
    : document.createElement(tag);
  if (classes.length) element.classList.add(...classes);
  if (children[0]?.constructor === Object) {
    for (const [name, value] of Object.entries(children.shift())) {
      if (name.startsWith('on')) element.addEventListener(name.slice(2), value);
      // The content security policy refuses a style attribute.
      else if (name === 'style') Object.assign(element.style, value);
      else if (value != null && value !== false) element.setAttribute(name, value);
    }
  }
  return fill(element, children);
}

function fill(element, ...children) {
  element.replaceChildren();
  for (const child of children.flat(Infinity)) {
    if (child != null && child !== false) element.append(child);
  }
  return element;
}

const NUMBER = new Intl.NumberFormat('en-US');
const number = value => NUMBER.format(value);
const count = (amount, noun) => `${number(amount)} ${noun}${amount === 1 ? '' : 's'}`;
const capital = text => text.charAt(0).toUpperCase() + text.slice(1);
const joined = (items, separator = ', ') => items.map((item, i) => (i ? [separator, item] : item));
const distinct = items => [...new Set(items)];
const px = value => `${value}px`;

/** The first few items, and how many more there are. */
function some(items, limit, show = item => item) {
  const rest = items.length - limit;
  return [joined(items.slice(0, limit).map(show)), rest > 0 && ` and ${number(rest)} more`];
}

/** What the address calls a list, to keep how much of it is shown. It comes from the list's length and first text. */
const listKey = (items, text) =>
  `more-${[...text].reduce((hash, letter) => (hash * 31 + letter.codePointAt(0)) % 1679609, items.length).toString(36)}`;

/** Like some(), with a button that shows the rest. */
function expandable(items, limit, show = item => item) {
  if (printing) return some(items, PRINTED_ITEMS, show);
  const shown = h('span', {tabindex: -1}, joined(items.slice(0, limit).map(show)));
  if (items.length <= limit) return shown;
  const key = listKey(items, shown.textContent);
  const draw = amount => fill(shown, joined(items.slice(0, amount).map(show)), amount < items.length && [' ',
    h('button.link', {onclick: () => {
      remember({[key]: amount + PRINTED_ITEMS});
      draw(amount + PRINTED_ITEMS).focus({preventScroll: true});
    }}, `and ${number(items.length - amount)} more`)]);
  return draw(Math.max(limit, recallNumber(key)));
}

function groupBy(items, key) {
  const groups = new Map();
  for (const item of items) {
    const name = key(item);
    if (!groups.has(name)) groups.set(name, []);
    groups.get(name).push(item);
  }
  return groups;
}

/** Text as a search sees it: in one letter case, and without the quotes of SQL's names. */
const plainText = text => text.toLowerCase().replaceAll('"', '');

/** A test for text that has every word of a query. */
function matcher(query) {
  const words = plainText(query).split(/\s+/).filter(Boolean);
  return text => words.every(word => plainText(text).includes(word));
}

/** Keeps a control's value in the address, under a key. */
function remembered(key, control, onchange) {
  control.value = recall(key);
  control.addEventListener(control.options ? 'change' : 'input', () => {
    remember({[key]: control.value});
    onchange();
  });
  return control;
}

const searchBox = (key, label, onchange) =>
  remembered(key, h('input', {type: 'search', placeholder: label, 'aria-label': label, spellcheck: 'false'}), onchange);

/** A list whose first option, the label, chooses nothing. It offers what the address asks for, so that this can be undone. */
const choice = (key, label, options, onchange) => remembered(key, h('select', {'aria-label': label},
  h('option', {value: ''}, label),
  distinct([...options, recall(key)]).filter(Boolean).map(value => h('option', {value}, value))), onchange);

const tag = (text, tone = 'plain') => h(`span.tag.${tone}`, text);
const empty = text => h('p.empty', text);
const section = (title, ...body) => h('section', h('h3', title), body);
const heading = (title, lead) => h('div.heading', h('h2', title), lead && h('p', lead));
const facts = pairs =>
  h('dl.facts', pairs.filter(pair => pair?.[1]).map(([term, value]) => h('div', h('dt', term), h('dd', value))));

/** Paper has no button to press, so a list that is drawn for it starts this long. */
const PRINTED_ITEMS = 1000;
let printing = false;

/** Fills a parent a page at a time, and returns the line that offers the rest. */
function paged(parent, items, show, size) {
  const footer = h('p.more');
  let shown = 0;
  const add = amount => {
    const page = items.slice(shown, shown + amount).map(show);
    page.forEach(item => parent.append(item));
    shown += page.length;
    footer.hidden = shown === items.length;
    fill(footer, `Showing ${number(shown)} of ${number(items.length)}. `,
      printing ? 'The HTML file has them all.' : h('button', {onclick: more}, 'Show more'));
    return page[0];
  };
  const more = () => {
    const first = add(Math.max(size, Math.min(shown, PRINTED_ITEMS)));
    remember({[key]: shown});
    first.tabIndex = -1;
    first.focus({preventScroll: true});
  };
  const top = add(printing ? PRINTED_ITEMS : size);
  const key = listKey(items, top?.textContent ?? '');
  if (recallNumber(key) > shown) add(recallNumber(key) - shown);
  return footer;
}

/** A table with a row for each item. A column title that starts with '#' is for numbers. */
function table(titles, items, cells, size = 100) {
  const align = i => (titles[i].startsWith('#') ? '.number' : '');
  const body = h('tbody');
  const row = item => h('tr', cells(item).map((cell, i) => h(`td${align(i)}`, cell)));
  const head = titles.map((title, i) => h(`th${align(i)}`, {scope: 'col'}, title.replace('#', '')));
  return h('div.table', h('table', h('thead', h('tr', head)), body), paged(body, items, row, size));
}

/** A search box over whatever draw() makes of the items that find() gives for a query. */
function searchable(label, find, draw) {
  const results = h('div');
  const search = () => {
    const found = find(box.value);
    fill(results, found.length ? draw(found) : empty('Nothing matches.'));
  };
  const box = searchBox('search', label, search);
  search();
  return [h('div.controls', box), results];
}

/** What searchable() needs to find items by a text of each. */
const byText = (items, text) => query => {
  const matches = matcher(query);
  return items.filter(item => matches(text(item)));
};
