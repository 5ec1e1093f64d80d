package io.github.pgintrospect.audit.internal.plan;

import io.github.pgintrospect.audit.Severity;
import org.jspecify.annotations.Nullable;

/** A finding, a violation or another purpose, with what is proposed for it. */
public record Item(String subject, @Nullable Severity severity, String reason, Remedy remedy) {
  public Item(String subject, Remedy remedy) {
    this(subject, null, "", remedy);
  }
}
