/** The formats of a report. */
@NullMarked
package io.github.pgintrospect.audit.report.internal;

import org.jspecify.annotations.NullMarked;
