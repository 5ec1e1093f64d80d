/**
 * The ways to get a wrapped connection: by URL, around a data source, or from a JavaBean.
 *
 * <table>
 *   <caption>Properties</caption>
 *   <tr><th>Name</th><th>Default</th><th>Meaning</th></tr>
 *   <tr><td>{@code introspect.maxStalenessMillis}</td><td>5000</td>
 *       <td>How long a change that the driver cannot see may stay hidden; 0 turns the cache off
 *   <tr><td>{@code introspect.maxEntries}</td><td>10000</td>
 *       <td>The size of one server's cache, in units of 4 KB. Each answer takes at least one, and if
 *           connections disagree, the smallest limit holds
 *   <tr><td>{@code introspect.cacheMetadata}</td><td>false</td>
 *       <td>Whether the catalog calls of {@link java.sql.DatabaseMetaData} are cached too
 *   <tr><td>{@code introspect.explainErrors}</td><td>false</td>
 *       <td>Whether a "permission denied" carries an {@link io.github.pgintrospect.driver.ExplainedError}
 *   <tr><td>{@code introspect.record}</td><td>the system property of that name</td>
 *       <td>The file to which the privileges that statements need are appended
 * </table>
 *
 * <p>The URL wins over a connection property. An unknown {@code introspect.} property is an error.
 *
 * <h2>What stays as in pgjdbc</h2>
 *
 * <p>{@code getURL()} gives the plain URL, with any password that was in it. The driver's name and
 * versions, exceptions, warnings, arrays, savepoints, large objects and result metadata are
 * pgjdbc's own. Connecting, reading and writing rows add no round trip. pgjdbc logs its URL, so the
 * driver moves passwords into properties, and rejects a malformed URL without quoting it.
 *
 * <p>Prefer {@code Introspector.of(connection)} to {@code unwrap}: only the first refuses to answer
 * once the connection has gone back to its pool. A pool may change the role of a returned
 * connection, so around a pool the first API call after each borrowing makes a round trip.
 *
 * <h2>What the cache sees</h2>
 *
 * <p>The driver scans the SQL of every statement, batch and COPY.
 *
 * <ul>
 *   <li>Queries, DML and most settings leave the cache alone.
 *   <li>After SET ROLE or a new search path, the connection uses the answers for that role and
 *       path. After a change that the text does not spell out, such as RESET or {@code set_config},
 *       the next API call asks the server for the session's state.
 *   <li>After DDL, GRANT, DO, CALL or anything unknown, the connection bypasses the cache until its
 *       transaction ends. The commit discards all answers for the server and the others of its URL.
 *       It discards those for every server if the connection has made no API call yet, or goes
 *       through PgBouncer, because its server is then not known.
 *   <li>A connection that has made a temporary table shares no answers. Before it alters or drops
 *       one relation, the driver asks the server whether that is temporary.
 *   <li>A transaction that has written adds nothing to the cache, because a trigger may have
 *       changed the catalog.
 *   <li>A role that may not call {@code pg_postmaster_start_time} gets uncached answers.
 *   <li>What a transaction manager runs beneath {@code IntrospectingDataSource} is not seen. With
 *       JTA, use {@code IntrospectingXADataSource}.
 * </ul>
 *
 * <p>The cache starts no thread. With {@code introspect.cacheMetadata}, it also serves the calls of
 * {@code DatabaseMetaData} that list catalog objects, with the rows and errors that pgjdbc would
 * give. The planner's estimates in {@code getIndexInfo} can then be as old as any cached answer.
 *
 * <h2>Faults</h2>
 *
 * <ul>
 *   <li>A server is known by its start time and port. After a restart or a failover, new
 *       connections get a new cache. A standby gives its own answers, never the primary's.
 *   <li>If the outcome of a commit is unknown, its changes count as committed. One that lands after
 *       the client gave up shows within {@code introspect.maxStalenessMillis}.
 *   <li>A connection that has not noticed its loss goes on giving cached answers for that long.
 *   <li>A call on a closed connection fails with SQLState 08003, and in a failed transaction with
 *       25P02, even if its answer is cached. During COPY, one that needs the server fails with
 *       55006, and the COPY goes on.
 * </ul>
 */
@NullMarked
package io.github.pgintrospect.driver;

import org.jspecify.annotations.NullMarked;
