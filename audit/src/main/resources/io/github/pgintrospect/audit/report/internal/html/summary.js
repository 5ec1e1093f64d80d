// The first page: the verdict, the findings with their remedies, and pointers to the rest.

const SEVERITIES = new Map([
  ['high', ['▲', 'Exposed now, or about to fail']],
  ['medium', ['◆', 'Harmful if more goes wrong']],
  ['low', ['●', 'Untidy or broken']],
  ['info', ['○', 'Worth knowing']],
  ['platform', ['■', 'Only the provider can change it']],
  ['accepted', ['✓', 'Known, with a reason']],
]);

const standing = finding => (finding.accepted != null ? 'accepted' : finding.platform ? 'platform' : finding.severity);
const isOpen = finding => standing(finding) === finding.severity;
const objectOf = finding => data.object.get(`${finding.type} ${finding.object}`);
const ruleTitle = id => data.rules.find(rule => rule.id === id)?.title ?? id;
const severityLabel = level => [h('span.shape', {'aria-hidden': 'true'}, SEVERITIES.get(level)[0]), capital(level)];
const severityTag = level => tag(severityLabel(level), level);

function remedyBlock(sql) {
  const lines = sql.split('\n');
  const code = h('pre');
  const draw = amount => fill(code, lines.slice(0, amount).map(line => h(line.startsWith('--') ? 'span.advice' : 'span', line, '\n')),
    amount < lines.length && h('button.link', {onclick: () => { remember({[key]: 1}); draw(lines.length); }},
      `-- and ${number(lines.length - amount)} more lines, which Copy includes`));
  const key = listKey(lines, lines[0]);
  draw(lines.length > 24 && !recall(key) ? 20 : lines.length);
  const copy = h('button.copy', {'aria-live': 'polite', onblur: () => fill(copy, 'Copy'), onclick: async () => {
    try {
      await navigator.clipboard.writeText(`${sql}\n`);
      fill(copy, 'Copied');
    } catch {
      // A page that came over plain HTTP has no clipboard.
      draw(lines.length);
      getSelection().selectAllChildren(code);
      fill(copy, 'Selected');
    }
  }}, 'Copy');
  return h('div.remedy', code, copy);
}

function findingCard(alike) {
  const [finding, ...others] = alike;
  const object = objectOf(finding);
  const name = each => (objectOf(each) ? objectButton(objectOf(each))
    : each.type === 'role' ? roleLink(each.object) : h('span.name', each.object));
  const remedy = [...new Set(alike.map(each => each.remedy))].join('\n');
  return h('article.finding',
    h('p.subject', h('span.quiet', `${object?.type ?? finding.type} `), name(finding),
      others.length > 0 && ` and ${number(others.length)} more`),
    h('p', finding.reason),
    facts([
      ['Accepted', finding.accepted && `${finding.accepted} (severity: ${finding.severity})`],
      ['Managed by', finding.platform && `${finding.platform} (rule: ${finding.rule}, severity: ${finding.severity})`],
      ['Roles', finding.roles.some(role => finding.type !== 'role' || role !== finding.object) && expandable(finding.roles, 12, roleLink)],
      ['Same cause', others.length && expandable(others, 8, name)],
      ['Extension', finding.extension],
      ['Covers', finding.covers.length && expandable(finding.covers, 8, part => h('span.name', part))],
      ['Cause', finding.path.length && h('ul', finding.path.map(step => h('li', step)))],
      ['Remedy', remedy && remedyBlock(remedy)],
    ]));
}

/** One fold for each severity and rule, and one for all that is the platform's. Its findings are drawn when it first opens. The address names the open ones under a key. */
function findingGroups(findings, key, openFirst) {
  const bySeverity = groupBy(findings, standing);
  // The list of rules has escalation first.
  const rank = ([finding]) => data.rules.findIndex(rule => rule.id === finding.rule);
  const groups = [...SEVERITIES.keys()].flatMap(level =>
    [...groupBy(bySeverity.get(level) ?? [], finding => level === 'platform' || finding.rule).values()].sort((a, b) => rank(a) - rank(b)));
  const names = groups.map(([finding]) => (standing(finding) === 'platform' ? 'platform' : `${standing(finding)}.${finding.rule}`));
  const asked = printing || recall(key) === 'all' ? names : recall(key) ? recall(key).split('_') : openFirst ? names.slice(0, 1) : [];
  const open = new Set(names.filter(name => asked.includes(name)));
  return h('div.groups', groups.map((group, i) => {
    const level = standing(group[0]);
    const draw = () => {
      if (!fold.open || fold.children.length > 1) return;
      const cards = h('div');
      fold.append(cards, paged(cards, [...groupBy(group, finding => finding.cause).values()], findingCard, 10));
    };
    const ontoggle = () => {
      if (fold.open === open.has(names[i]) || !fold.isConnected) return;
      open[fold.open ? 'add' : 'delete'](names[i]);
      remember({[key]: [...open].join('_') || 'none'});
      draw();
    };
    const fold = h(`details.group.${level}`, {open: open.has(names[i]), ontoggle},
      h('summary', severityTag(level),
        h('span.title', level === 'platform' ? `Managed by ${group[0].platform}` : ruleTitle(group[0].rule),
          h('span.preview', level !== 'platform' && [h('code', group[0].rule), ' · '], some(group, 3, finding => finding.object))),
        h('span.count', number(group.length))));
    draw();
    return fold;
  }));
}

function verdict(bySeverity) {
  const open = data.findings.filter(isOpen).length;
  const high = bySeverity.get('high')?.length ?? 0;
  const logins = data.roles.filter(role => role.reported && role.login).length;
  const roles = data.roles.filter(role => role.reported && !role.everyone && !role.predefined).length;
  return heading(
    !open ? 'No open findings in what was checked'
      : `${count(open, 'open finding')}, ${high ? number(high) : 'none'} of high severity`,
    [`${count(data.rules.length, 'rule')} applied to ${count(data.objects.length, 'object')} and `,
      `${count(roles, 'role')}, ${number(logins)} of which can log in. `,
      data.untrusted && `${data.untrusted}. `,
      isNarrowed() && h('a', {href: '#coverage'}, 'A filter narrows this report.')]);
}

function powerfulRoles() {
  const powers = role => (role.superuser ? ['SUPERUSER'] : [
    ...role.rises ? ['can become superuser'] : [],
    ...role.attributes.filter(word => word !== 'NOINHERIT'),
  ]);
  const rank = role => (role.superuser ? 0 : role.rises ? 1 : 2);
  const roles = data.roles.filter(role => (role.reported || role.superuser) && powers(role).length);
  const list = h('ul.lines');
  return [list, paged(list, roles.sort((a, b) => rank(a) - rank(b)),
    role => h('li', roleLink(role.name), h('span.quiet', powers(role).join(', '))), 8)];
}

function overview() {
  const card = (title, href, ...body) => h('section.card', h('h3', h('a', {href}, title)), body);
  const fullest = data.sequences.filter(sequence => sequence.used != null).sort((a, b) => b.used - a.used).slice(0, 3);
  const unknown = data.sequences.filter(sequence => sequence.used == null).length;
  return h('aside',
    card('Powerful roles', '#roles', powerfulRoles()),
    data.sequences.length > 0 && card('Fullest sequences', '#sequences',
      fullest.map(sequence => h('div.fullest', h('span.name', sequence.name), headroomBar(sequence))),
      unknown > 0 && h('p.quiet', `The position of ${count(unknown, 'sequence')} is unknown.`)),
    card('Not checked', '#coverage', data.gaps.length
      ? h('ul.gaps', [...groupBy(data.gaps, gap => gap.subject)].map(([subject, gaps]) => h('li',
        h('strong', gapTitle({subject, objects: gaps.flatMap(gap => gap.objects)})),
        gaps.map(gap => h('p.quiet', capital(gap.reason))))))
      : h('p.quiet', 'The audit could read all that it asked for.'),
    data.unfollowed.length > 0 && h('p.quiet', `${count(data.unfollowed.length, 'route')} to the data could not be followed.`)));
}

function summaryView() {
  const bySeverity = groupBy(data.findings, standing);
  const list = h('div');
  const chosen = () => (bySeverity.has(recall('severity')) ? recall('severity') : '');
  const titles = new Map(data.rules.map(rule => [rule.id, rule.title]));
  const text = finding => [finding.rule, titles.get(finding.rule), finding.type, finding.object, finding.reason, finding.roles,
    finding.covers, finding.path, finding.remedy, finding.extension, finding.platform, finding.accepted].join(' ');
  const draw = () => {
    const candidates = bySeverity.get(chosen()) ?? data.findings;
    const found = search.value ? byText(candidates, text)(search.value) : candidates;
    tiles.forEach(tile => tile.setAttribute('aria-pressed', tile.classList.contains(chosen())));
    fill(list, found.length ? findingGroups(found, 'open', true)
      : empty(data.findings.length ? 'No finding matches.' : 'No rule found anything.'));
  };
  const unfold = open => {
    remember({open});
    draw();
  };
  // A new filter starts with its first group open, unless all were.
  const refilter = () => unfold(recall('open') === 'all' && 'all');
  const tiles = [...SEVERITIES].filter(([level]) => !['platform', 'accepted'].includes(level) || bySeverity.has(level))
    .map(([level, [, meaning]]) => h(`button.tile.${level}`, {
      disabled: !bySeverity.has(level),
      onclick: () => { remember({severity: chosen() !== level && level}); refilter(); },
    }, h('span.amount', number(bySeverity.get(level)?.length ?? 0)),
    h('span', h('strong', severityLabel(level)), h('span.quiet', meaning))));
  const search = searchBox('search', 'Search findings', refilter);
  draw();
  return [verdict(bySeverity), h('div.tiles', {role: 'group', 'aria-label': 'Show one severity'}, tiles),
    h('div.split',
      h('section', {'aria-label': 'Findings'},
        data.findings.length > 0 && h('div.controls', search,
          h('button', {onclick: () => unfold('all')}, 'Expand all'), h('button', {onclick: () => unfold('none')}, 'Collapse all')),
        list),
      overview())];
}
