package io.github.pgintrospect.audit.report.internal.json;

import java.util.Locale;

/** The JSON documents. One that gains a key gets a new version, once in a release. */
enum Document {
  REPORT(3),
  WHY(2),
  WHO(2),
  WHY_ROLE(1),
  WHO_ROLE(1),
  NEEDS(2),
  UNUSED(2),
  SEQUENCES(2),
  DIFF(2),
  TRY(1),
  ROLE(2),
  CLUSTER(1),
  CHECK(2);

  final int version;

  Document(int version) {
    this.version = version;
  }

  /** The value of the key {@code format}. */
  String format() {
    return "pgintrospect-" + name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
