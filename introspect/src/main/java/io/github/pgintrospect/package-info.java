/**
 * The entry point: {@link io.github.pgintrospect.Introspector}.
 *
 * <h2>In an open transaction</h2>
 *
 * <p>A call runs in a savepoint that is rolled back. A rollback does not undo everything, so these
 * calls decline. Make them outside a transaction.
 *
 * <ul>
 *   <li>In SERIALIZABLE, {@code checkAgainstData} and the positions of more than 500 sequences.
 *       Their predicate locks could fail the commit.
 *   <li>The position of a sequence on which the role lacks SELECT, unless the transaction has drawn
 *       from it. Its lock would block ALTER SEQUENCE.
 *   <li>The position, data, size, indexes or expressions of a temporary relation that the
 *       transaction has not used, where {@code max_prepared_transactions} is above 0. PREPARE
 *       TRANSACTION would fail.
 * </ul>
 *
 * <p>PREPARE TRANSACTION can still fail if SQL given to {@code why} or {@code typeOf} names a
 * temporary relation, if a call asks about another session's, or if the role may not read {@code
 * pg_locks}. Like any query, a call fixes the snapshot of REPEATABLE READ, so SET TRANSACTION must
 * come before it. Privilege checks then follow the latest committed grants, as the server does,
 * while ACLs and memberships come from the transaction's snapshot.
 *
 * <h2>Threads</h2>
 *
 * <p>A call that needs the server waits for the running statement. A snapshot holds the connection
 * while it reads, so its progress callback must not use that connection. On a plain pgjdbc
 * connection, another thread can run into a call's own short transaction, and its {@code
 * setReadOnly} or {@code setTransactionIsolation} then fails. The driver prevents that.
 */
@NullMarked
package io.github.pgintrospect;

import org.jspecify.annotations.NullMarked;
