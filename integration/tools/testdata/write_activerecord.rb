require 'active_record'
require 'stringio'

def same(got, want)
  raise "got #{got.inspect}, want #{want.inspect}" unless got == want
end

ActiveRecord::Base.establish_connection(adapter: 'postgresql', host: '127.0.0.1', port: Integer(ENV.fetch('PGPORT')), database: 'graph')
ActiveRecord::Migration.verbose = false
ActiveRecord::Schema.define(version: 1) do
  create_table(:writers, force: :cascade) { |t| t.string :name, null: false, default: 'nobody', index: { unique: true }; t.timestamps }
  create_table(:books) { |t| t.references :writer, foreign_key: { on_delete: :cascade }; t.integer :pages, default: 1 }
  rename_table :writers, :authors
  rename_column :books, :writer_id, :author_id
  change_column :books, :pages, :bigint
  add_column :books, :price, :decimal, precision: 5, scale: 2, default: 9.5
end

class Author < ActiveRecord::Base
  has_many :books
end

class Book < ActiveRecord::Base; end

same Author.new.name, 'nobody'
ada = Author.create!(name: 'Ada')
ada.books.create!
Book.upsert_all([{ id: 1, author_id: ada.id, pages: 7 }, { id: 5, author_id: ada.id, pages: 8 }])
same Book.order(:id).pluck(:pages, :price), [[7, 9.5], [8, 9.5]]
same Author.create_or_find_by!(name: 'Ada'), ada
ada.destroy
same Book.count, 0

schema = ActiveRecord::SchemaDumper.dump(ActiveRecord::Base.connection, StringIO.new).string
['add_foreign_key "books", "authors", on_delete: :cascade', 't.index ["name"], name: "index_authors_on_name", unique: true'].each do |line|
  raise schema unless schema.include?(line)
end
puts 'ok'
