// The frame of the page: its tabs, its address, its theme, and what it prints.

const VIEWS = new Map([
  ['summary', ['Summary', summaryView]],
  ['access', ['Access', matrixView]],
  ['roles', ['Roles', rolesView]],
  ['sequences', ['Sequences', sequencesView]],
  ['coverage', ['Not checked', coverageView]],
]);
const view = document.getElementById('view');

// The address is #VIEW[/ROLE][?KEY=VALUE&...]. A panel is an entry of the history on top of its page, so Back closes it.

/** The path and the values of the address. The values change at once, and the address may follow a moment later. */
let path, values;
/** The address of the page that is drawn, without its panel. */
let drawnAddress;
let saveTimer;

const recall = key => (!printing && values.get(key)) || '';
const recallNumber = key => Math.max(0, parseInt(recall(key), 10) || 0);
const addressOf = query => `#${path}${query.size ? '?' : ''}${query}`;

function remember(changes, when = save) {
  for (const [key, value] of Object.entries(changes)) {
    if (value) values.set(key, value);
    else values.delete(key);
  }
  when();
}

/** For what changes many times a second: browsers limit how often the address may. */
function saveSoon() {
  clearTimeout(saveTimer);
  saveTimer = setTimeout(save, 150);
}

/** The parts that scroll, by their key in the address. */
const scrollers = () => Object.entries({
  at: document.scrollingElement, inside: view.querySelector('.grid, .canvas'), 'panel-at': document.querySelector('dialog[open]'),
}).filter(([, element]) => element);

function save() {
  clearTimeout(saveTimer);
  for (const [key, {scrollLeft, scrollTop}] of scrollers()) {
    if (scrollLeft || scrollTop) values.set(key, `${Math.round(scrollLeft)}_${Math.round(scrollTop)}`);
    else values.delete(key);
  }
  if (addressOf(values) !== location.hash) history.replaceState(history.state, '', addressOf(values));
  if (!history.state?.beneath) keepPlace(location.hash);
}

/** A view's tab leads back to where the view was left. */
function keepPlace(address) {
  drawnAddress = address;
  document.querySelector(`nav a[data-view="${CSS.escape(path)}"]`)?.setAttribute('href', address);
}

const withoutPanel = query => new URLSearchParams([...query].filter(([key]) => !key.startsWith('panel')));

/** One panel takes the place of another, so that Back always closes it. */
function openPanel(object, role) {
  save();
  if (!history.state?.beneath) history.pushState({beneath: location.hash}, '');
  values = withoutPanel(values);
  values.set('panel', `${object.kind} ${object.name}`);
  if (role) values.set('panel-role', role.name);
  drawPanel();
  save();
}

function route() {
  const [, name, role] = /^([^/]*)\/?(.*)/.exec(path);
  if (!VIEWS.has(name)) return {name: 'summary'};
  try {
    return {name, role: name === 'roles' && decodeURIComponent(role)};
  } catch {
    return {name, role};
  }
}

/** Draws what the address says, and returns whether that was a new page and not only its panel. */
function show() {
  clearTimeout(saveTimer);
  const [, where, query] = /^#?([^?]*)\??(.*)/.exec(location.hash);
  [path, values] = [where || 'summary', new URLSearchParams(query)];
  if (values.has('panel') && !history.state?.beneath) {
    const beneath = addressOf(withoutPanel(values));
    history.replaceState(null, '', beneath);
    history.pushState({beneath}, '', addressOf(values));
  }
  const address = history.state?.beneath ?? addressOf(values);
  const isNew = address !== drawnAddress;
  if (isNew) {
    const {name, role} = route();
    for (const tab of document.querySelectorAll('nav a')) {
      tab.setAttribute('aria-current', tab.dataset.view === name ? 'page' : 'false');
    }
    document.body.dataset.view = name;
    document.title = `${role || VIEWS.get(name)[0]} · Privilege audit of ${data.database}`;
    fill(view, role ? roleView(role) : VIEWS.get(name)[1]());
    keepPlace(address);
  }
  drawPanel();
  // By then the matrix has its size.
  queueMicrotask(() => scrollers().filter(([key]) => isNew || key === 'panel-at')
    .forEach(([key, element]) => element.scrollTo(...`${recall(key)}_`.split('_', 2).map(Number))));
  return isNew;
}

/** A role's page prints alone. Anywhere else, the whole report prints. */
function drawPaper() {
  const {role} = route();
  printing = true;
  const parts = role ? [roleView(role)]
    : [summaryView, coverageView, rolesView, sequencesView, matrixView].map(draw => draw());
  printing = false;
  document.getElementById('paper')?.remove();
  document.body.append(h('div', {id: 'paper'}, parts.map(part => h('div.chapter', part))));
}

function toggleTheme() {
  const root = document.documentElement;
  const dark = root.dataset.theme ? root.dataset.theme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  root.dataset.theme = dark ? 'light' : 'dark';
}

async function start() {
  document.body.classList.add('scripted');
  const status = fill(document.getElementById('status'), 'Opening the report…');
  try {
    await loadData();
  } catch (error) {
    document.body.classList.remove('scripted');
    fill(status, `This is the text version. The full report could not be opened: ${error.message}`);
    return;
  }
  const counts = new Map([['summary', data.findings.length], ['coverage', data.gaps.length + data.unfollowed.length]]);
  document.getElementById('masthead').append(
    facts([['Server', `PostgreSQL ${data.server}`], ['Taken', data.takenAt], ['As role', data.takenBy]]),
    h('nav', {'aria-label': 'Report'},
      [...VIEWS].map(([name, [title]]) =>
        h('a', {href: `#${name}`, 'data-view': name}, title, counts.get(name) > 0 && h('span.count', number(counts.get(name))))),
      h('span.tools', h('button', {onclick: toggleTheme}, 'Light / dark'), h('button', {onclick: () => print()}, 'Print'))));
  history.scrollRestoration = 'manual';
  addEventListener('popstate', () => show() && view.focus({preventScroll: true}));
  addEventListener('scroll', saveSoon, true);
  addEventListener('click', event => event.target.closest('a') && save(), true);
  addEventListener('beforeprint', drawPaper);
  addEventListener('afterprint', () => document.getElementById('paper')?.remove());
  addEventListener('keydown', event => {
    const box = !document.querySelector('dialog') && view.querySelector('input');
    if (event.key !== '/' || !box || event.target.matches('input, select')) return;
    event.preventDefault();
    box.focus();
  });
  show();
}

start();
