// How much of its range each sequence has used.

/** Those behind their data first, then the fullest. An unknown position comes before a nearly empty sequence. */
function sortedSequences() {
  const urgency = sequence => (sequence.dataCheck === 'behind' ? 2 : sequence.wraps ? sequence.used - 1 : sequence.used ?? 0.5);
  return data.sortedSequences ??= [...data.sequences].sort((a, b) => urgency(b) - urgency(a));
}

/** The bar takes its tone from the findings, so that the two never disagree. */
function sequenceSeverity(sequence) {
  data.sequenceFindings ??= groupBy(
    data.findings.filter(finding => finding.rule.startsWith('sequence-')), finding => finding.object);
  const worst = data.sequenceFindings.get(sequence.name)?.[0];
  return worst && standing(worst);
}

function headroomBar(sequence) {
  if (sequence.used == null) return h('div.meter', h('span.track.unknown'), h('span.share', 'unknown'));
  // Rounding down keeps 100% for a sequence that is really spent.
  const percent = Math.floor(sequence.used * 1000 + 1e-9) / 10;
  const words = percent === 0 && sequence.used > 0 ? '< 0.1%' : `${percent.toFixed(1)}%`;
  return h(`div.meter.${sequenceSeverity(sequence) ?? 'calm'}`,
    h('span.track', {role: 'meter', 'aria-label': 'Share used', 'aria-valuenow': percent, 'aria-valuetext': words},
      h('span.level', {style: {width: `${percent}%`}})),
    h('span.share', words));
}

const bigNumber = digits => (digits == null ? '–' : number(BigInt(digits)));

function sequenceNotes(sequence) {
  const severity = sequenceSeverity(sequence);
  const notes = [
    sequence.dataCheck === 'behind' && `behind its data, which reaches ${bigNumber(sequence.furthest)}`,
    sequence.limitedBy && `limited by its ${sequence.limitedBy} column`,
    sequence.wraps && 'starts over at its limit',
    sequence.state === 'unused' ? 'unused' : sequence.used == null && `position: ${sequence.state}`,
  ];
  return [severity && [severityTag(severity), ' '], h('span.quiet', notes.filter(Boolean).join('; '))];
}

function sequencesView() {
  const row = sequence => [
    [objectButton(data.object.get(`sequence ${sequence.name}`)),
      h('p.quiet', sequence.type, sequence.columns.length > 0 && [' for ', expandable(sequence.columns, 2)])],
    [headroomBar(sequence), sequenceNotes(sequence)],
    ...[sequence.value, sequence.limit, sequence.remaining].map(bigNumber),
  ];
  return [heading('Sequence headroom', 'A sequence ends at its own bound or at its column’s, whichever comes first. Then inserts fail.'),
    data.sequences.length ? searchable('Search sequences', byText(sortedSequences(), item => `${item.name} ${item.columns}`),
      found => table(['Sequence', 'Used', '#Position', '#Limit', '#Values left'], found, row))
      : empty('This report has no sequences.')];
}
