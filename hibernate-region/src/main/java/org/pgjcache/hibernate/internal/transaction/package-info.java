/** What one transaction has locked, written and offered, and how it ended. */
@NullMarked
package org.pgjcache.hibernate.internal.transaction;

import org.jspecify.annotations.NullMarked;
