/** Which of the mapping's tables the regions follow, and how a changed row leads to keys. */
@NullMarked
package org.pgjcache.hibernate.internal.follow;

import org.jspecify.annotations.NullMarked;
