/** Reviews proposed changes on the model after all of them, and writes the script. */
@NullMarked
package io.github.pgintrospect.audit.internal.plan;

import org.jspecify.annotations.NullMarked;
