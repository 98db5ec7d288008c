import sqlparse

TEXT = """
select a.id, count(*) as total, case when b.size > 3 then 'big' else 'small' end -- sizes
from goods a join shelves b on a.shelf = b.id where a.name like 'tea%' and b.id in (select id from spare)
group by a.id order by total desc;
insert into goods (id, name) values (1, 'green');
"""

print(sqlparse.format(TEXT, reindent=True, keyword_case="upper", strip_comments=True))
print(sqlparse.format(TEXT, reindent_aligned=True, use_space_around_operators=True))
for statement in sqlparse.parse(TEXT):
    print(statement.get_type(), [token.ttype for token in statement.flatten()][:3])
print(sqlparse.split(TEXT))
