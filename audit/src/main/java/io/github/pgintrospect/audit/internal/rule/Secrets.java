package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RelationStructure;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.name.internal.Wildcard;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;

/** Tells from a column's name that it may hold a secret, payment data or identity data. */
public final class Secrets {
  private static final String CREDENTIALS =
      "\\w*password|passwd|pwd|pw|passphrase|passcode|pass_hash|\\w*secret|\\w*token|jwt|otp|credential"
          + "|(api|private|access|secret|signing|encryption|session|auth)_?key|(recovery|backup)_code";
  private static final String PAYMENT =
      "(credit|debit)_?card|(card|cc|account|acct|routing)_?(number|num|no)|card_pan|cvv|cvc"
          + "|card_(security|verification)_code|iban|bank_?account|sort_code";
  private static final String IDENTITY =
      "ssn|social_?(security|insurance)|national_?(id|insurance)|tax_?(id|number|no)|taxpayer_id"
          + "|passport|passport_id|driv(ers?|er_s|ing)_?licen[cs]e|id_card|date_?of_?birth|birth_?date|dob";

  private static final Pattern NAME =
      Pattern.compile(
          "(.*_)?("
              + CREDENTIALS
              + '|'
              + PAYMENT
              + '|'
              + IDENTITY
              + ")s?"
              + "(_?(hash|hashed|digest|encrypted|enc|salt|value|key|plain|text|new|old|number|num|no|\\d+))*");

  /** These describe a secret, or count the tokens of a text. */
  private static final Pattern HARMLESS =
      Pattern.compile(
          "(is|has|needs|must|require|requires|use|show|num|max|min|total)_.*|(input|output|prompt|completion)_tokens");

  private final List<Wildcard> added;
  private final Map<String, Boolean> known = new HashMap<>();

  /** Takes the user's own names, in which * stands for any characters. */
  Secrets(Collection<String> names) {
    added = names.stream().map(name -> Wildcard.of(name.toLowerCase(Locale.ROOT))).toList();
  }

  public boolean isLike(String column) {
    return known.computeIfAbsent(
        column,
        any -> {
          String words =
              column.replaceAll("(?<=[a-z0-9])(?=[A-Z])|\\W", "_").toLowerCase(Locale.ROOT);
          return (NAME.matcher(words).matches() && !HARMLESS.matcher(words).matches())
              || added.stream().anyMatch(name -> name.matches(column.toLowerCase(Locale.ROOT)));
        });
  }

  /** The columns of that sort which some permissions on a relation let their roles read. */
  public List<String> readBy(Uses uses, SecuredObject relation) {
    return uses.rows().stream()
        .filter(row -> Uses.command(row) == TablePrivilege.SELECT)
        .map(Permission::object)
        .distinct()
        .flatMap(part -> in(relation, part).stream())
        .distinct()
        .toList();
  }

  /** Those in a part of a relation, which is the whole or one column. */
  public List<String> in(SecuredObject relation, ObjectId part) {
    RelationStructure structure =
        relation.relation() == null ? null : relation.relation().structure();
    List<String> columns =
        part.column() != null
            ? List.of(part.column())
            : structure == null ? List.of() : structure.columns();
    return columns.stream().filter(this::isLike).toList();
  }

  /** A sentence to add to a reason, or nothing. */
  public static String remark(List<String> columns) {
    return columns.isEmpty()
        ? ""
        : " By the name, that includes sensitive data or secrets: "
            + Words.some(columns.stream().map(SqlText::name).toList(), 3)
            + ".";
  }
}
