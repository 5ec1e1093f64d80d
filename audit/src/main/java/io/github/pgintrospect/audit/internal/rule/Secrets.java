package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RelationStructure;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/** Tells from a column's name that it may hold a password, a token or a key. */
public final class Secrets {
  private static final Pattern NAME =
      Pattern.compile(
          "(.*_)?(\\w*password|passwd|pwd|pw|passphrase|passcode|pass_hash|\\w*secret|\\w*token|jwt|otp|credential"
              + "|(api|private|access|secret|signing|encryption|session|auth)_?key|(recovery|backup)_code)s?"
              + "(_?(hash|hashed|digest|encrypted|enc|salt|value|key|plain|text|new|old|\\d+))*");

  /** These describe a secret, or count the tokens of a text. */
  private static final Pattern HARMLESS =
      Pattern.compile(
          "(is|has|needs|must|require|requires|use|show|num|max|min|total)_.*|(input|output|prompt|completion)_tokens");

  private Secrets() {}

  public static boolean isLike(String column) {
    String words = column.replaceAll("(?<=[a-z0-9])(?=[A-Z])|\\W", "_").toLowerCase(Locale.ROOT);
    return NAME.matcher(words).matches() && !HARMLESS.matcher(words).matches();
  }

  /** The columns of that sort which some permissions on a relation let their roles read. */
  public static List<String> readBy(Uses uses, SecuredObject relation) {
    return uses.rows().stream()
        .filter(row -> Uses.command(row) == TablePrivilege.SELECT)
        .map(Permission::object)
        .distinct()
        .flatMap(part -> in(relation, part).stream())
        .distinct()
        .toList();
  }

  /** Those in a part of a relation, which is the whole or one column. */
  public static List<String> in(SecuredObject relation, ObjectId part) {
    RelationStructure structure =
        relation.relation() == null ? null : relation.relation().structure();
    List<String> columns =
        part.column() != null
            ? List.of(part.column())
            : structure == null ? List.of() : structure.columns();
    return columns.stream().filter(Secrets::isLike).toList();
  }

  /** A sentence to add to a reason, or nothing. */
  public static String remark(List<String> columns) {
    return columns.isEmpty()
        ? ""
        : " By the name, that includes secrets: "
            + Words.some(columns.stream().map(SqlText::name).toList(), 3)
            + ".";
  }
}
