/** The HTML report: one file that holds its data, and the scripts that draw it. */
@NullMarked
package io.github.pgintrospect.audit.report.internal.html;

import org.jspecify.annotations.NullMarked;
