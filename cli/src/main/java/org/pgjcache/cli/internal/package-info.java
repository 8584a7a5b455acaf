/**
 * The command line. Its commands, options, JSON and exit codes are the interface; these classes are
 * not.
 */
@NullMarked
package org.pgjcache.cli.internal;

import org.jspecify.annotations.NullMarked;
