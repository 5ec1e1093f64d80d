/** Questions about a whole server: an audit of every database, and one role in all of them. */
@NullMarked
package io.github.pgintrospect.audit.cluster;

import org.jspecify.annotations.NullMarked;
