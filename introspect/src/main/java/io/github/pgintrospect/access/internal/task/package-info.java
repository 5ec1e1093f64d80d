/** Whether a role can do a whole job, such as a dump. */
@NullMarked
package io.github.pgintrospect.access.internal.task;

import org.jspecify.annotations.NullMarked;
