package org.pgjcache.cli.internal;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.pgjcache.internal.admin.Doctor;
import org.pgjcache.internal.admin.Installation;
import picocli.CommandLine.Command;

@Command(
    name = "doctor",
    description =
        "Checks the database, and says how to mend what is wrong. Warnings alone exit with 0.")
final class DoctorCommand extends BaseCommand {
  @Override
  public Integer call() {
    try (Installation installation = connection.admin().installation()) {
      var lines = new ArrayList<String>();
      var objects = new ArrayList<Object>();
      List<Doctor.Finding> findings = installation.examine();
      for (Doctor.Finding finding : findings) {
        String verdict = finding.verdict().name().toLowerCase(Locale.ROOT);
        lines.add("%-8s %-13s %s".formatted(verdict, finding.check(), finding.detail()));
        if (!finding.remedy().isEmpty()) {
          lines.add("%-8s %-13s %s".formatted("", "remedy:", finding.remedy()));
        }
        objects.add(
            Output.object(
                "check",
                finding.check(),
                "verdict",
                verdict,
                "detail",
                finding.detail(),
                "remedy",
                finding.remedy().isEmpty() ? null : finding.remedy()));
      }
      output.result(objects, lines);
      return findings.stream().anyMatch(finding -> finding.verdict() == Doctor.Verdict.FAILURE)
          ? Main.FAILED
          : 0;
    }
  }
}
