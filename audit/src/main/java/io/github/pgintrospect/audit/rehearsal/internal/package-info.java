/** Reads migrations, runs them in a transaction that cannot commit, and searches for fixes. */
@NullMarked
package io.github.pgintrospect.audit.rehearsal.internal;

import org.jspecify.annotations.NullMarked;
