source Main.read
sink sql-injection Main.execute arg0
