/** Reads, checks and drafts policies. */
@NullMarked
package io.github.pgintrospect.audit.policy.internal;

import org.jspecify.annotations.NullMarked;
