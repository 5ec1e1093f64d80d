/**
 * All reading of SQL text: tokens, scripts, commands and the statements of a PL/pgSQL body. It
 * needs no server and looks no name up. Queries and expressions are left for the server to parse.
 */
@NullMarked
package io.github.pgintrospect.internal.sql;

import org.jspecify.annotations.NullMarked;
