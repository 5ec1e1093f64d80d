package io.github.pgintrospect.transaction;

/**
 * One of the transactions that share a row lock.
 *
 * @param shortId its 32-bit id
 * @param mode the server's word for its lock: {@code keysh}, {@code sh}, {@code fornokeyupd} or
 *     {@code forupd}, or for one that changed the row {@code nokeyupd} or {@code upd}
 */
public record MultixactMember(long shortId, String mode) {}
