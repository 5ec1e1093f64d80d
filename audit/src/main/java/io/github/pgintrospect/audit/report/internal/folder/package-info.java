/** The reports of a whole server, as a folder of files. */
@NullMarked
package io.github.pgintrospect.audit.report.internal.folder;

import org.jspecify.annotations.NullMarked;
