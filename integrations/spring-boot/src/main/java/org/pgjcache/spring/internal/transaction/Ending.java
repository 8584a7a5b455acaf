package org.pgjcache.spring.internal.transaction;

import java.util.regex.Pattern;

/** How a transaction ended. */
public enum Ending {
  COMMITTED,
  /** It is over, and did not commit as far as anyone was told. */
  FAILED,
  /** Its commit may still be on its way. */
  UNKNOWN;

  private static final Pattern IN_DOUBT =
      Pattern.compile(
          "org\\.springframework\\.(transaction\\.|r2dbc\\.Uncategorized|dao\\.(?!DataIntegrity|DuplicateKey|EmptyResult|Optimistic))");

  /** Returns whether a method that fails so may have a commit on its way. */
  public static boolean mayHideACommit(Throwable failure) {
    return IN_DOUBT.matcher(failure.getClass().getName()).lookingAt();
  }
}
