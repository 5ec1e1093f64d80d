/** Writes and reads audit reports. */
@NullMarked
package io.github.pgintrospect.audit.report;

import org.jspecify.annotations.NullMarked;
