package dgraph

// LogsIn reports whether the client has an ACL user, whose rules may hide predicates.
func (c *Client) LogsIn() bool { return c.config.User != "" }
