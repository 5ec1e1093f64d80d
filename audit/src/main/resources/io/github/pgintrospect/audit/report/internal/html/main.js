// The frame of the page: its tabs, its theme, and what it prints.

const VIEWS = new Map([
  ['summary', ['Summary', summaryView]],
  ['access', ['Access', matrixView]],
  ['roles', ['Roles', rolesView]],
  ['sequences', ['Sequences', sequencesView]],
  ['coverage', ['Not checked', coverageView]],
]);
const view = document.getElementById('view');

function route() {
  const [, name, role] = /^#([^/]*)\/?(.*)/.exec(location.hash) ?? [];
  if (!VIEWS.has(name)) return {name: 'summary'};
  try {
    return {name, role: name === 'roles' && decodeURIComponent(role)};
  } catch {
    return {name, role};
  }
}

function show() {
  const {name, role} = route();
  document.querySelector('dialog')?.close();
  for (const tab of document.querySelectorAll('nav a')) {
    tab.setAttribute('aria-current', tab.hash === `#${name}` ? 'page' : 'false');
  }
  document.body.dataset.view = name;
  document.title = `${role || VIEWS.get(name)[0]} · Privilege audit of ${data.database}`;
  fill(view, role ? roleView(role) : VIEWS.get(name)[1]());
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
  const counts = new Map([['summary', data.findings.length], ['coverage', data.gaps.length]]);
  document.getElementById('masthead').append(
    facts([['Server', `PostgreSQL ${data.server}`], ['Taken', data.takenAt], ['As role', data.takenBy]]),
    h('nav', {'aria-label': 'Report'},
      [...VIEWS].map(([name, [title]]) =>
        h('a', {href: `#${name}`}, title, counts.get(name) > 0 && h('span.count', number(counts.get(name))))),
      h('span.tools', h('button', {onclick: toggleTheme}, 'Light / dark'), h('button', {onclick: () => print()}, 'Print'))));
  addEventListener('hashchange', () => {
    show();
    view.focus({preventScroll: true});
    scrollTo(0, 0);
  });
  addEventListener('beforeprint', drawPaper);
  addEventListener('afterprint', () => document.getElementById('paper')?.remove());
  addEventListener('keydown', event => {
    const box = view.querySelector('input');
    if (event.key !== '/' || !box || event.target.matches('input, select')) return;
    event.preventDefault();
    box.focus();
  });
  show();
}

start();
