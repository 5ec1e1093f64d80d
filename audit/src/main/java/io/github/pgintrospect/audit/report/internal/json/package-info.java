/** The formats that are JSON. Jackson is loaded only from here. */
@NullMarked
package io.github.pgintrospect.audit.report.internal.json;

import org.jspecify.annotations.NullMarked;
