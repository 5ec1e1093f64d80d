package io.github.pgintrospect.access.internal.change;

import io.github.pgintrospect.access.MembershipEntry;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.internal.query.Feature;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Makes a role a member of another. An option that is null stays as it is, or gets its default.
 * Before PostgreSQL 16 only {@code admin} counts, and only if it is true.
 */
public record GrantRole(
    String member,
    String role,
    @Nullable Boolean admin,
    @Nullable Boolean inherit,
    @Nullable Boolean set)
    implements Change {

  /** The server refuses to let the admin option go round in a circle. */
  @Override
  public boolean isOpenTo(String runner, Draft draft) {
    Administration powers = new Administration(draft, runner);
    return powers.canChooseMembersOf(role)
        && (!draft.has(Feature.MEMBERSHIP_OPTIONS)
            || (powers.grantorOf(role).isPresent()
                && !(Boolean.TRUE.equals(admin) && powers.hasOption(member, role))));
  }

  @Override
  public void runIn(Draft draft) {
    boolean options = draft.has(Feature.MEMBERSHIP_OPTIONS);
    String acting = draft.acting();
    String grantor =
        !options
            ? acting
            : draft.isSuperuser(acting)
                ? draft.firstSuperuser()
                : new Administration(draft, acting).grantorOf(role).orElseThrow();
    draft.write(
        "GRANT "
            + SqlText.name(role)
            + " TO "
            + SqlText.name(member)
            + (options ? options() : Boolean.TRUE.equals(admin) ? " WITH ADMIN OPTION" : "")
            + (grantor.equals(acting) || draft.isSuperuser(acting)
                ? ""
                : " GRANTED BY " + SqlText.name(grantor)));
    List<MembershipEntry> all = new ArrayList<>(draft.memberships());
    MembershipEntry old =
        all.stream()
            .filter(each -> each.member().equals(member) && each.role().equals(role))
            .filter(each -> !options || grantor.equals(each.grantor()))
            .findFirst()
            .orElse(
                new MembershipEntry(
                    member, role, grantor, false, draft.is(member, RoleEntry::inherit), true));
    all.remove(old);
    all.add(
        options
            ? new MembershipEntry(
                member,
                role,
                grantor,
                Objects.requireNonNullElse(admin, old.admin()),
                Objects.requireNonNullElse(inherit, old.inherit()),
                Objects.requireNonNullElse(set, old.set()))
            : Boolean.TRUE.equals(admin) && !old.admin()
                ? new MembershipEntry(member, role, grantor, true, old.inherit(), true)
                : old);
    draft.setMemberships(all);
  }

  private String options() {
    StringJoiner list = new StringJoiner(", ", " WITH ", "").setEmptyValue("");
    BiConsumer<String, @Nullable Boolean> add =
        (name, value) ->
            Optional.ofNullable(value).ifPresent(on -> list.add(name + (on ? " TRUE" : " FALSE")));
    add.accept("ADMIN", admin);
    add.accept("INHERIT", inherit);
    add.accept("SET", set);
    return list.toString();
  }
}
