// What the audit could not see, what it was asked to leave out, and the rules that it applied.

const gapTitle = gap => capital(gap.subject) + (gap.objects.length ? ` (${number(gap.objects.length)})` : '');
const isNarrowed = () => Object.values(data.scope).some(patterns => patterns.length);

function coverageView() {
  const {schemas, excludedSchemas, roles, excludedRoles, system} = data.scope;
  const range = (only, except) => (only.length ? `only ${only.join(', ')}` : 'all') + (except.length ? `, except ${except.join(', ')}` : '');
  const byRule = groupBy(data.findings, finding => finding.rule);
  const outcome = rule => {
    const levels = groupBy(byRule.get(rule.id) ?? [], standing);
    return levels.size ? h('span.tags', [...levels].map(([level, found]) => tag([severityLabel(level), `: ${number(found.length)}`], level)))
      : h('span.quiet', data.gaps.length || isNarrowed() ? 'none in what was checked' : 'none');
  };
  return [
    heading('What could not be checked', 'These are unknown, which is not the same as clean.'),
    data.gaps.length ? table(['Subject', 'Reason', 'Objects'], data.gaps, gap => [h('strong', gapTitle(gap)), capital(gap.reason),
      expandable(gap.objects, 8, name => h('span.name', name))])
      : empty('The audit could read all that it asked for.'),
    data.unfollowed.length > 0 && section('Routes that could not be followed',
      h('p.quiet', 'Each may lead to anything that the role as which it runs can use.'), unfollowedTable(data.unfollowed)),
    section('Scope', facts([
      ['Schemas', range(schemas, excludedSchemas)], ['Roles', range(roles, excludedRoles)],
      ['System objects', system ? 'listed' : 'not listed, unless a rule reports one or the filter names its schema'],
      ['Never in a report', 'passwords, the bodies of routines, and the objects of other databases'],
    ])),
    section('Rules applied', table(['Rule', 'Looks for', 'Findings'], data.rules,
      rule => [h('code', rule.id), rule.title, outcome(rule)])),
  ];
}
